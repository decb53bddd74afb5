"""Tables as people save them, in CSV, TSV or XLSX. Nothing here is public.

A file becomes a grid of cells, the grid a table with headings, and the table values by field.
What could be read in two ways is refused, and what is assumed goes into the table's notes.
"""
