import ij.*;
import ij.gui.*;
import ij.io.*;
import ij.process.*;
import java.io.*;
import java.nio.file.*;
import java.util.*;

/** Has ImageJ make regions in a folder, and then say what it sees in each file there. */
public class Peer {
    static Path folder;

    static void save(Roi roi, String name) throws IOException {
        roi.setName(name);
        Files.write(folder.resolve(name + ".roi"), RoiEncoder.saveAsByteArray(roi));
    }

    public static void main(String[] arguments) throws IOException {
        folder = Paths.get(arguments[0]);
        Random random = new Random(1);
        save(new Roi(3, 4, 20, 11), "ij-rectangle");
        for (int n = 0; n < 40; n++) {
            save(new OvalRoi(n - 5, 2, 1 + random.nextInt(50), 1 + random.nextInt(50)), "ij-oval" + n);
            int[] x = random.ints(7, 0, 90).toArray(), y = random.ints(7, 0, 70).toArray();
            save(new PolygonRoi(x, y, 7, n % 2 == 0 ? Roi.POLYGON : Roi.FREEROI), "ij-polygon" + n);
        }
        save(new ShapeRoi(new OvalRoi(5, 5, 60, 50)).not(new ShapeRoi(new Roi(20, 20, 9, 9))), "ij-ring");
        save(new Line(2, 3, 42, 33), "ij-line");
        save(new PolygonRoi(new int[] {9, 1, 1}, new int[] {1, 1, 9}, 3, Roi.ANGLE), "ij-angle");
        save(new PointRoi(new int[] {7, 30}, new int[] {8, 2}, 2), "ij-points");

        for (File file : folder.toFile().listFiles()) {
            if (file.getName().endsWith(".roi")) describe(new RoiDecoder(file.getPath()).getRoi());
            if (file.getName().endsWith(".tif")) describe(new Opener().openImage(file.getPath()));
        }
    }

    static void describe(Roi roi) throws IOException {
        String facts = roi.getTypeAsString() + "\t" + roi.getZPosition();
        if (roi.isArea()) {
            ByteProcessor sheet = new ByteProcessor(100, 80);
            sheet.setValue(1);
            sheet.fill(roi);
            Files.write(folder.resolve(roi.getName() + ".mask"), (byte[]) sheet.getPixels());
        } else {
            FloatPolygon p = roi instanceof Line ? ((Line) roi).getFloatPoints() : roi.getFloatPolygon();
            for (int n = 0; n < p.npoints; n++) facts += "\t" + p.xpoints[n] + "\t" + p.ypoints[n];
        }
        System.out.println(roi.getName() + "\t" + facts);
    }

    static void describe(ImagePlus image) {
        ij.measure.Calibration scale = image.getCalibration();
        String facts = image.getNChannels() + "\t" + image.getNSlices() + "\t" + image.getNFrames();
        facts += "\t" + scale.pixelWidth + "\t" + scale.pixelDepth + "\t" + scale.frameInterval;
        facts += "\t" + scale.getUnit().replace("\u00b5", "u") + "\t" + image.isComposite();
        for (int n = 1; n <= image.getStackSize(); n++) {
            facts += "\t" + image.getStack().getProcessor(n).get(1, 0);
        }
        System.out.println(image.getTitle() + "\t" + facts);
    }
}
