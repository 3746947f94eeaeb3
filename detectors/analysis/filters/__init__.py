"""From a failing port to a filter, and what that filter is predicted to achieve."""
