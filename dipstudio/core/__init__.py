"""Images, reports, and the declaration and runner that every operation shares."""
