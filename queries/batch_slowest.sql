-- Which twenty instances took longest?
SELECT name, status, seconds, width
FROM results
ORDER BY seconds DESC, name
LIMIT 20
