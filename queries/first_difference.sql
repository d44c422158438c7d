-- Which is the first node where two exports differ? It needs --other DIR.
-- Children come before parents, so all below that node agree. No answer means no difference.
WITH both_rows AS (
    SELECT node, slots, k, cost, 1 AS side FROM "rows"
    UNION ALL
    SELECT node, slots, k, cost, -1 AS side FROM other_rows
),
row_balance AS (
    SELECT node, SUM(side) AS side FROM both_rows GROUP BY node, slots, k, cost
),
both_nodes AS (
    SELECT node, kind, CAST(vertex AS VARCHAR) AS vertex, "rows" IS NULL AS unfinished, 1 AS side
    FROM nodes
    UNION ALL
    SELECT node, kind, CAST(vertex AS VARCHAR) AS vertex, "rows" IS NULL AS unfinished, -1 AS side
    FROM other_nodes
),
node_balance AS (
    SELECT node, SUM(side) AS side FROM both_nodes GROUP BY node, kind, vertex, unfinished
),
differences AS (
    SELECT node, side, 1 AS is_row FROM row_balance WHERE side <> 0
    UNION ALL
    SELECT node, side, 0 AS is_row FROM node_balance WHERE side <> 0
)
SELECT
    node,
    MIN(is_row) = 1 AS same_node,
    SUM(CASE WHEN side > 0 THEN is_row ELSE 0 END) AS rows_only_here,
    SUM(CASE WHEN side < 0 THEN is_row ELSE 0 END) AS rows_only_in_other
FROM differences
GROUP BY node
ORDER BY node
LIMIT 1
