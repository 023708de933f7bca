"""results.xlsx: the summary, the design, the bill of materials and the test plan, with numbers as numbers."""
