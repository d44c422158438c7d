-- How many instances ended in each status, and how long did they take?
SELECT
    status,
    COUNT(*) AS instances,
    SUM(seconds) AS total_seconds,
    MAX(seconds) AS longest_seconds
FROM results
GROUP BY status
ORDER BY instances DESC, status
