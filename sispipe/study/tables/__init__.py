"""From CSV and XLSX files to cells under headers."""
