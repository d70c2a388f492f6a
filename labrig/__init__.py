"""Record, pace, store and reduce load tests of timber joints."""
