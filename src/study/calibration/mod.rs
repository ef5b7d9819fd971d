//! Fitting the simulator to measured cuts, and predicting with the fit.
