"""From a request or an old plan to `ProblemData`. It refuses only what it can prove impossible."""
