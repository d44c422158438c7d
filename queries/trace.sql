-- Which row does the optimum use at each node, and what does it pay there?
-- ball_cost and penalty are paid at the node itself. Over all nodes they add up to the optimum.
WITH steps AS (
    SELECT * FROM trace
    UNION ALL BY NAME -- An export may lack these two columns.
    SELECT CAST(NULL AS DOUBLE) AS penalty, CAST(NULL AS DOUBLE) AS penalties
)
SELECT
    t.node, n.kind, n.bag, t.slots, t.k, t.cost, t.facility, t.radius,
    t.ball_cost, t.penalty, t.penalties
FROM steps AS t
JOIN nodes AS n ON n.node = t.node
ORDER BY t.node
