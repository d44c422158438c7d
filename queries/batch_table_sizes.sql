-- How do the tables grow with the size of the graph, its width and k?
SELECT
    vertices,
    graph_width,
    k,
    COUNT(*) AS instances,
    MEDIAN("rows") AS median_rows,
    MAX(largest_table) AS largest_table
FROM stats
JOIN (SELECT name FROM results WHERE status = 'optimal') AS solved USING (name)
WHERE vertices IS NOT NULL
GROUP BY vertices, graph_width, k
ORDER BY vertices, graph_width, k
