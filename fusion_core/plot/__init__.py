"""From pictures to pixels and figures."""
