"""From the arc tables to the best plan and its bound."""
