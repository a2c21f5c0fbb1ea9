//! Files of counts, correlators and coefficients.
