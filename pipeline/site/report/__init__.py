"""A plan for people: the page and the workbook. Both are made from one `Study`."""
