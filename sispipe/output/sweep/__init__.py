"""What a sweep reports: a row per job, statistics over the seeds, summary.csv, and a page with charts."""
