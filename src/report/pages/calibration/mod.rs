//! The reports on a calibration and on its predictions.
