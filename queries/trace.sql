-- Which row does the optimum use at each node, and where does it open its balls?
SELECT t.node, n.kind, n.bag, t.slots, t.k, t.cost, t.facility, t.radius
FROM trace AS t
JOIN nodes AS n ON n.node = t.node
ORDER BY t.node
