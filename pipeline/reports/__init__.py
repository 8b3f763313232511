"""What the reports of all problems share: the page's shell, its timeline chart, and workbooks."""
