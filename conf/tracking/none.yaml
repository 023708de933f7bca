# Nothing is logged. A run still writes its folder, which sispipe-log can log later.
kind: none
