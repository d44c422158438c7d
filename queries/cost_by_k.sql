-- What does the root's table pay for each number of balls?
SELECT r.k, r.cost
FROM "rows" AS r
JOIN nodes AS n ON n.node = r.node
WHERE n.parent IS NULL
ORDER BY r.k
