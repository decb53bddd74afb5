"""Time in a table: from rows, however they are stamped, to hours. Nothing here is public.

Cells become stamps, and the columns that hold them a timeline. The rows of one date and of each
zone are then checked for gaps and repeats, and gathered into hours.
"""
