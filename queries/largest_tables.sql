-- Which twenty tables have the most rows?
SELECT node, kind, vertex, bag, "rows"
FROM nodes
WHERE "rows" IS NOT NULL
ORDER BY "rows" DESC, node
LIMIT 20
