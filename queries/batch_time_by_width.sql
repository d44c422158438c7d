-- How does the time to a proof grow with the width? An empty width means that no tables were needed.
SELECT
    width,
    COUNT(*) AS instances,
    MEDIAN(seconds) AS median_seconds,
    MAX(seconds) AS longest_seconds
FROM results
WHERE status = 'optimal'
GROUP BY width
ORDER BY width NULLS FIRST
