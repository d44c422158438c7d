-- If a site of the optimum closes, which sites does the best plan open in its place?
-- It needs an export of `alternatives`. A site that every plan within the margin needs has no row.
SELECT
    s.facility AS closed,
    s.cost_if_closed AS cost,
    p.facility AS stand_in,
    p.radius
FROM sites AS s
JOIN balls AS b ON b.facility = s.facility
JOIN plans AS p ON p.plan = s.plan_if_closed
WHERE p.facility NOT IN (SELECT facility FROM balls)
ORDER BY cost, closed, stand_in
