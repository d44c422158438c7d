-- How does the time to a proof grow with the width of the graph?
-- width is the largest that tables were filled on. It is empty if no tables were needed.
-- Cases of an older folder have no graph_width, and are grouped by width.
SELECT
    s.graph_width,
    COUNT(*) AS instances,
    MEDIAN(r.seconds) AS median_seconds,
    MAX(r.seconds) AS longest_seconds,
    MAX(r.width) AS width
FROM results AS r
JOIN (SELECT name, graph_width FROM stats) AS s ON s.name = r.name
WHERE r.status = 'optimal'
GROUP BY s.graph_width, CASE WHEN s.graph_width IS NULL THEN r.width END
ORDER BY graph_width NULLS FIRST, width NULLS FIRST
