-- How many clients does each solution leave uncovered, and what do their penalties add up to?
SELECT name, COUNT(*) AS clients, SUM(penalty) AS total_penalty
FROM uncovered
GROUP BY name
ORDER BY name
