"""Files in and out: JSON text, spreadsheets and the chart."""
