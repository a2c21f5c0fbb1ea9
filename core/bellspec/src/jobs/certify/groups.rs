//! A file's experiments one by one, with a confidence that holds for all of them at once.

use super::counts::Experiment;
use super::job::Job;
use super::{Certified, Group};
use crate::jobs::{Answer, DataSource};
use crate::progress::WithoutStages;
use crate::{Error, Result};

/// The result of a file's one experiment, or those of the groups that the request tells apart.
pub(super) fn each(job: &Job, source: &DataSource) -> Result<Certified> {
    let parties = job.spec.map(|spec| spec.scenario().party_count());
    let recording = source.recording(parties, &job.request.reading, job.progress)?;
    let (Some(column), Some(parts)) = (&job.request.reading.by, recording.groups()) else {
        return Experiment { job, recording: &recording, experiments: 1.0 }.certify();
    };
    job.progress.stage("the groups", Some(parts.len() as u64));
    let (mut groups, mut first_error) = (Vec::new(), None);
    for (name, recording) in &parts {
        let answer = Answer::of(&WithoutStages(job.progress), |progress| {
            let job = Job { progress, ..job.clone() };
            Experiment { job: &job, recording, experiments: parts.len() as f64 }.certify()
        });
        job.progress.proceed()?;
        // One group that cannot be analysed does not spoil the others, which still pay its share.
        let error = answer.as_ref().err().map(Error::to_string);
        let answer = answer.map_err(|error| first_error.get_or_insert(error)).ok();
        groups.push(Group { group: name.clone(), answer, error });
        job.progress.reached(groups.len() as u64);
    }
    if let Some(error) = first_error.filter(|_| groups.iter().all(|group| group.answer.is_none())) {
        return Err(error);
    }
    warnings(column, &groups).iter().for_each(|warning| job.progress.warning(warning));
    Ok(Certified::of_groups(column, groups))
}

/// What all groups are warned of once, and the rest under each group's name.
pub(super) fn warnings(column: &str, groups: &[Group]) -> Vec<String> {
    let own = |group: &Group| -> Vec<String> {
        let failed = group.error.iter().map(|error| format!("no result: {error}"));
        group.answer.iter().flat_map(|answer| answer.warnings().to_vec()).chain(failed).collect()
    };
    let (lists, mut all): (Vec<_>, Vec<String>) = (groups.iter().map(own).collect(), Vec::new());
    for (group, list) in groups.iter().zip(&lists) {
        for warning in list {
            let shared = lists.iter().all(|other| other.contains(warning));
            let warning =
                if shared { warning.clone() } else { format!("{column} = {}: {warning}", group.group) };
            all.extend((!all.contains(&warning)).then_some(warning));
        }
    }
    all
}
