-- How many rows does each kind of node hold?
SELECT
    kind,
    COUNT(*) AS nodes,
    SUM("rows") AS total_rows,
    MAX("rows") AS largest
FROM nodes
WHERE "rows" IS NOT NULL
GROUP BY kind
ORDER BY total_rows DESC, kind
