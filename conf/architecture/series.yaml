# Every stage must work.
kind: series
