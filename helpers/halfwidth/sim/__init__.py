"""Random numbers and replications: everything that a model needs in order to be run."""
