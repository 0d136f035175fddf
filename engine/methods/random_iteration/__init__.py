"""The paper's random iteration, drawn tile by tile."""
