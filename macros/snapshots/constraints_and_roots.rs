///
/// A Bell inequality of 2 parties, 1 setting each, 2 outcomes.
/// Without its side constraints, its local bound is `3/2 = 1.5`. With them it is `1`.
/// Its strategy table has 4 rows.
/// Its NPA program at level `1` is compiled, with 1 block and 3 moments.
/// Its other programs are built when they are needed.
static CONSTRAINED: ::bellspec::StaticSpec = {
    use ::bellspec::tables::*;
    static TABLES: Tables = Tables {
        description: "",
        outcomes: Listed(&[&[2], &[2]]),
        inequality: Listed(Terms(&[("A1", Fraction(1, 2)), ("A1*B1", Integer(1))])),
        as_written: None,
        sense: Sense::Maximise,
        declared_bound: None,
        constraints: Listed(&[(Terms(&[("B1", Integer(1))]), Relation::Zero)]),
        state: None,
        measurements: None,
        local_bound: Some(LocalBound {
            value: Fraction(3, 2),
            strategy: Listed(&[&[0], &[0]]),
        }),
        constant: Exactly(1, 1),
        strategies: Some(Strategies {
            columns: &["A1", "A1*B1"],
            rows: Listed(&[&[1, 1], &[1, -1], &[-1, -1], &[-1, 1]]),
        }),
        programs: &[
            Program {
                purpose: Npa(Level::Words(1)),
                matrix: Listed(MomentMatrix {
                    symmetry: Symmetry {
                        alignment: &[&[1], &[1]],
                        classes: &[&[0], &[1]],
                        flips: &[],
                        relabellings: &[],
                        relabelling_order: 1.0,
                    },
                    words: &[&["1", "A1"], &["1", "B1"]],
                    operators: &[
                        &[&[(1, "1")], &[(1, "A1")]],
                        &[&[(1, "1")], &[(1, "B1")]],
                    ],
                    moments: &["1", "B1", "A1", "A1*B1"],
                    zeros: &[],
                    blocks: &[
                        Block {
                            rows: &[
                                &[(1, &[Tableau(&[&[0]]), Tableau(&[&[0]])])],
                                &[(1, &[Tableau(&[&[0]]), Tableau(&[&[1]])])],
                                &[(1, &[Tableau(&[&[1]]), Tableau(&[&[0]])])],
                            ],
                            entries: &[
                                Entry(0, 0, &[(1, "1")]),
                                Entry(1, 0, &[(1, "B1")]),
                                Entry(1, 1, &[(1, "1")]),
                                Entry(2, 0, &[(1, "A1")]),
                                Entry(2, 1, &[(1, "A1*B1")]),
                                Entry(2, 2, &[(1, "1")]),
                            ],
                        },
                    ],
                }),
            },
        ],
    };
    const _: () = ::core::assert!(TABLES.local_bound_matches_strategies());
    static SPEC: OnceLock<::bellspec::Spec> = OnceLock::new();
    ::bellspec::StaticSpec::new(&TABLES, &SPEC)
};
///
/// A Bell inequality of 2 parties, with the outcomes of each setting A: \[3], B: \[2].
/// Its local bound is `-1 + 1/3*sqrt(2) ≈ -0.52859548`.
/// Its strategy table has 6 rows.
/// Its NPA program at level `1` is compiled, with 1 block and 5 moments.
/// Its other programs are built when they are needed.
static IRRATIONAL: ::bellspec::StaticSpec = {
    use ::bellspec::tables::*;
    static TABLES: Tables = Tables {
        description: "",
        outcomes: Listed(&[&[3], &[2]]),
        inequality: Listed(
            Terms(
                &[
                    (
                        "P(A1=0)*B1",
                        Sum(&[(Integer(1), Sqrt(1)), (Fraction(-1, 3), Sqrt(2))]),
                    ),
                ],
            ),
        ),
        as_written: Some("(1 - 1/3*sqrt(2))*B1*P(A1=0)"),
        sense: Sense::Minimise,
        declared_bound: None,
        constraints: Listed(&[]),
        state: None,
        measurements: None,
        local_bound: Some(LocalBound {
            value: Sum(&[(Integer(-1), Sqrt(1)), (Fraction(1, 3), Sqrt(2))]),
            strategy: Listed(&[&[0], &[1]]),
        }),
        constant: Irrational,
        strategies: Some(Strategies {
            columns: &["P(A1=0)*B1"],
            rows: Listed(&[&[1], &[-1], &[0], &[0], &[0], &[0]]),
        }),
        programs: &[
            Program {
                purpose: Npa(Level::Words(1)),
                matrix: Listed(MomentMatrix {
                    symmetry: Symmetry {
                        alignment: &[&[1, 2], &[1]],
                        classes: &[&[0], &[1]],
                        flips: &[],
                        relabellings: &[],
                        relabelling_order: 1.0,
                    },
                    words: &[&["1", "P(A1=0)", "P(A1=1)"], &["1", "B1"]],
                    operators: &[
                        &[&[(1, "1")], &[(1, "P(A1=0)")], &[(1, "P(A1=1)")]],
                        &[&[(1, "1")], &[(1, "B1")]],
                    ],
                    moments: &[
                        "1",
                        "B1",
                        "P(A1=0)",
                        "P(A1=0)*B1",
                        "P(A1=1)",
                        "P(A1=1)*B1",
                    ],
                    zeros: &[],
                    blocks: &[
                        Block {
                            rows: &[
                                &[(1, &[Tableau(&[&[0]]), Tableau(&[&[0]])])],
                                &[(1, &[Tableau(&[&[0]]), Tableau(&[&[1]])])],
                                &[(1, &[Tableau(&[&[1]]), Tableau(&[&[0]])])],
                                &[(1, &[Tableau(&[&[2]]), Tableau(&[&[0]])])],
                            ],
                            entries: &[
                                Entry(0, 0, &[(1, "1")]),
                                Entry(1, 0, &[(1, "B1")]),
                                Entry(1, 1, &[(1, "1")]),
                                Entry(2, 0, &[(1, "P(A1=0)")]),
                                Entry(2, 1, &[(1, "P(A1=0)*B1")]),
                                Entry(2, 2, &[(1, "P(A1=0)")]),
                                Entry(3, 0, &[(1, "P(A1=1)")]),
                                Entry(3, 1, &[(1, "P(A1=1)*B1")]),
                                Entry(3, 3, &[(1, "P(A1=1)")]),
                            ],
                        },
                    ],
                }),
            },
        ],
    };
    static SPEC: OnceLock<::bellspec::Spec> = OnceLock::new();
    ::bellspec::StaticSpec::new(&TABLES, &SPEC)
};
