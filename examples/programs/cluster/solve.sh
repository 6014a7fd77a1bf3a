awk "BEGIN { print $1 / $2 }" >out.txt
