-- Which instances stopped at a limit, and how far from a proof? Those with no solution come first.
SELECT
    name,
    cost,
    lower_bound,
    CASE WHEN cost = 0 THEN 0.0 ELSE (cost - lower_bound) / cost END AS gap,
    reason
FROM results
WHERE status = 'limit'
ORDER BY gap DESC NULLS FIRST, name
