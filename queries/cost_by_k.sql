-- What does the root's table pay for each number of balls, and which costs are proved?
-- A cost is proved if it is known to be the optimum with at most k balls. In the default mode
-- only the result's own row is. In the others every row is, unless fewer balls cost less
-- or lengths were rounded.
WITH root AS (
    SELECT r."row", r.k, r.cost, MIN(r.cost) OVER (ORDER BY r.k) AS least
    FROM "rows" AS r
    JOIN nodes AS n ON n.node = r.node
    WHERE n.parent IS NULL
),
run AS (
    SELECT * FROM manifest
    UNION ALL BY NAME -- Most exports lack this key.
    SELECT FALSE AS rounded
)
SELECT
    root.k,
    root.cost,
    (NOT m.partial) AND CASE
        WHEN m.prune = 'bounds' OR m.rounded THEN t.node IS NOT NULL
        ELSE root.cost <= root.least
    END AS proved
FROM root
LEFT JOIN trace AS t ON t."row" = root."row"
CROSS JOIN run AS m
WHERE m.prune IS NOT NULL
ORDER BY root.k
