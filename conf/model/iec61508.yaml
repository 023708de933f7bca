kind: iec61508
