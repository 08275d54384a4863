import com.adobe.epubcheck.api.EpubCheck;
import com.adobe.epubcheck.util.WriterReportImpl;
import java.io.File;
import java.io.PrintWriter;

/** Checks many books in one JVM, since loading the schemas takes far longer than a book does. */
public class CheckAll {
    public static void main(String[] paths) {
        PrintWriter out = new PrintWriter(System.out);
        for (String path : paths) {
            WriterReportImpl report = new WriterReportImpl(out, "", true);
            new EpubCheck(new File(path), report).doValidate();
            if (report.getFatalErrorCount() + report.getErrorCount() + report.getWarningCount() == 0) {
                out.println("valid");
            } else {
                out.println("in " + path);
            }
        }
        out.flush();
    }
}
