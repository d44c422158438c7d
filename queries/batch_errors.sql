-- Which instances failed, and why?
SELECT name, reason
FROM results
WHERE status = 'error'
ORDER BY name
