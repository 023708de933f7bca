"""From a command line, a study and the option files to the unchecked config of each job. Start at composer.py."""
