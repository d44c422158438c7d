-- Which twenty rows of a node are cheapest? It needs --param node=N.
-- penalties is the share of the cost that is not for balls.
WITH own AS (
    SELECT * FROM "rows" WHERE node = $node
    UNION ALL BY NAME -- An export may lack this column.
    SELECT CAST(NULL AS DOUBLE) AS penalties
)
SELECT "row", slots, k, cost, penalties
FROM own
WHERE "row" IS NOT NULL
ORDER BY cost, k, "row"
LIMIT 20
