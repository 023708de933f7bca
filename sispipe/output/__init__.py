"""Console, result files, fault tree, HTML report, sweep summary and MLflow."""
