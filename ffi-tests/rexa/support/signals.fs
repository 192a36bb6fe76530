1 sin .
