-- How many rows did each rule drop, and at how many nodes?
SELECT
    rule,
    SUM("rows") AS total_rows,
    SUM(CASE WHEN "rows" > 0 THEN 1 ELSE 0 END) AS nodes
FROM dropped
GROUP BY rule
ORDER BY total_rows DESC, rule
