-- Which twenty rows of a node are cheapest? It needs --param node=N.
SELECT "row", slots, k, cost
FROM "rows"
WHERE node = $node
ORDER BY cost, k, "row"
LIMIT 20
