"""Running unattended: the schedule, the threads that read sources, and signals."""
