"""What the console, the report and the workbook say about a result, whatever form they give it."""
