"""What a run hands over: the console, the run folder, the report and its workbook."""
