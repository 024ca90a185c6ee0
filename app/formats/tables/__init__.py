"""Tables: from the cells of a CSV file or a workbook to tasks and boxes."""
