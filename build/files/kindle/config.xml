<?xml version="1.0" encoding="UTF-8"?>
<extension>
	<information>
		<name>readersync</name>
		<version>1</version>
		<author>readersync</author>
		<id>readersync</id>
	</information>
	<menus>
		<menu type="json" dynamic="true">menu.json</menu>
	</menus>
</extension>
