"""From routes to a scheduled and replayed plan, or to the reasons why there is none."""
