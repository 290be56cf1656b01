"""What a user takes away: a self-contained HTML report, and an Excel workbook."""
