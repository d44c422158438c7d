-- Which sites can be open within the margin, and what does opening or closing each add?
-- It needs an export of `alternatives`. A null means more than the margin.
WITH optimum AS (SELECT MIN(through) AS cost FROM trace)
SELECT
    s.facility,
    s.cost_if_open - o.cost AS extra_if_open,
    s.cost_if_closed - o.cost AS extra_if_closed
FROM sites AS s
CROSS JOIN optimum AS o
WHERE s.cost_if_open IS NOT NULL
ORDER BY extra_if_open, extra_if_closed DESC NULLS FIRST, facility
