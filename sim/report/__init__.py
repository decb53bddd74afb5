"""Results for people: readable tables, figures, the HTML report and the result folder."""
