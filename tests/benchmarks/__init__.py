"""Speed and memory, measured outside the test suite. docs/performance.md describes the method."""
