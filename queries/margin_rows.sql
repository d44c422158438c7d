-- At which nodes is there a choice: how many rows lie on an optimal plan, and how many on any?
-- It needs an export of `alternatives`.
WITH optimum AS (SELECT MIN(through) AS cost FROM trace)
SELECT
    r.node,
    SUM(CASE WHEN r.through <= o.cost * (1 + 1e-12) THEN 1 ELSE 0 END) AS optimal_rows,
    COUNT(*) AS all_rows
FROM "rows" AS r
CROSS JOIN optimum AS o
GROUP BY r.node
ORDER BY all_rows DESC, node
LIMIT 20
