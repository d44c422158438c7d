-- How many balls does each solution use, and how large are they?
SELECT
    name,
    COUNT(*) AS balls,
    MIN(radius) AS smallest_radius,
    MAX(radius) AS largest_radius,
    SUM(cost) AS total_cost
FROM balls
GROUP BY name
ORDER BY name
